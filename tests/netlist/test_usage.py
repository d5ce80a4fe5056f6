"""What a file asks of our modules."""

from dgcompact.netlist.usage import card_uses


def test_every_section_and_branch_counts_and_aliases_are_resolved(write):
    write(".param speed=1e5\n.model a dgsym type=-1 vsat={speed}\n", "inner.lib")
    uses = card_uses(
        write(
            ".include inner.lib\n.lib tt\n.model b dgasym rth=1\n.endl\n.lib ss\n.if (1)\n"
            ".model b dgasym rth=2\n.else\n.model b dgasym rth=3\n.endif\n.endl\n"
            "n1 d g 0 0 b l=20n\n"
        )
    )
    assert [(use.name, use.settings, use.devices) for use in uses] == [
        ("a", {"polarity": -1, "vsat": 1e5}, ()),
        *(("b", {"rth": value}, ({"l": 2e-8},)) for value in (1, 2, 3)),
    ]


def test_a_value_that_may_change_is_unknown(write):
    (use,) = card_uses(
        write(
            "t\n.param k=0 twice={2*k} fixed=3 passed=1\n.subckt s d r=0\n"
            ".model a dgsym rdsw={r} kf={twice} cov={agauss(0,1,1)} u0={fixed} ua={passed} vsat=0\n"
            "n1 d d 0 0 a dtemp={r} l=1u\n.ends\nx1 d s r=1 passed=2\n"
            ".control\nalterparam k=1\naltermod x1:a vsat=1e5\naltermod @x1:a[rth]=1\n.endc\n"
        )
    )
    assert use.settings == dict.fromkeys(["rdsw", "kf", "cov", "ua", "vsat", "rth"]) | {"u0": 3}
    assert use.devices == ({"dtemp": None, "l": 1e-6},)
