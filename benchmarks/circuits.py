"""The timed circuits."""

from benchmarks.contenders import Contender

SUPPLY = 0.9  # V
STAGES = 101
TRANSIENT = "tran 1p 0.5n"
WATCHED = (10, 90)  # the stages between which the delay is read


def inverters(contender: Contender, ring: bool, copies: int) -> str:
    """`copies` separate chains or rings, so that a larger circuit is just as busy."""
    lines = [
        "inverters",
        *contender.cards(),
        f"vdd vdd 0 {SUPPLY}",
        f"vin in 0 pulse(0 {SUPPLY} 10p 10p 10p 90p 200p)",
    ]
    for copy in range(copies):
        nodes = [f"c{copy}_{stage}" for stage in range(STAGES)]
        inputs = [nodes[-1] if ring else "in", *nodes[:-1]]
        for before, node in zip(inputs, nodes, strict=True):
            lines.append(contender.device(f"n{node}", node, before, "0", "nch"))
            lines.append(contender.device(f"p{node}", node, before, "vdd", "pch"))
        if ring:
            lines.append(f".ic v({nodes[0]})=0")
    return "\n".join([*lines, *(f".save v(c0_{stage})" for stage in WATCHED)])
