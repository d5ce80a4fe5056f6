"""The new text of each statement that a port changes, and a note of all that it leaves out."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from dgcompact.netlist.circuit import Scope
from dgcompact.netlist.expressions import names_in
from dgcompact.netlist.lines import Line, literal
from dgcompact.netlist.statements import Statement
from dgcompact.port.design import DeviceLine, View
from dgcompact.port.source import CMG, JUNCTION, LENGTHS, Geometry, SourceCard

MULTIPLIER = "port_m"  # the parameter that hands `m` down through subcircuits
_KEPT = ("l", "nfin", "nf", "m", "dtemp", "temp", "w")
_RENAMED = {"tfin": "tsi", "tsi": "tsi", "trise": "dtemp", "dt": "dtemp", "mult": "m"}
_NEUTRAL = {"u0mult": 1, "ids0mult": 1, "igc0mult": 1, "igb0mult": 1, "mulu0": 1, "ngcon": 1}
_MULTIPLIED = "cdfgijlmqrxz"  # the elements that take `m`
_SCALED = "dmrc"  # the other elements whose `l`, `w` or area `.option scale` reaches
_REFERENCE = re.compile(r"@(?:[mn]((?:\.x[^.\s\[]*)+)\.)?([mn][^.\s\[]*)(?=\[)", re.IGNORECASE)


@dataclass
class Edits:
    """`texts` replace statements; `left_out` gives the statements that each remark is about."""

    texts: dict[Statement, str] = field(default_factory=dict)
    left_out: dict[str, dict[Statement, None]] = field(default_factory=dict)

    def note(self, remark: str, statement: Statement) -> None:
        self.left_out.setdefault(remark, {})[statement] = None


@dataclass(frozen=True)
class Target:
    """The card that a device moves to, and the cards of the geometries that have their own."""

    source: SourceCard
    name: str
    own: Mapping[Geometry, str]
    junctions: Mapping[str, float]  # F for each unit of an area or perimeter


def rewrite_view(view: View, targets: Mapping[DeviceLine, Target], edits: Edits) -> None:
    """Add the edits of devices, of the subcircuits round them, and of what refers to them."""
    lines = {device.line for device in targets}
    multiplied = _hand_down_multipliers(view.top, lines, edits)
    names = {}
    taken: dict[Scope, set[str]] = {}
    for device, target in targets.items():
        if device.scope not in taken:
            taken[device.scope] = {line.keyword for line in device.scope.lines}
        name = names[device.line.keyword] = _new_name(device.line.keyword, taken[device.scope])
        text = _device_text(device, target, name, device.scope in multiplied, edits)
        edits.texts[device.line.statement] = text
    outputs = [s for s in view.deck.circuit if s.keyword[0] == "." and "@" in s.rest]
    for statement in (*outputs, *view.deck.control):
        _follow_names(statement, names, edits)
    _retire_scale(view.top, lines, edits)


def _new_name(name: str, taken: set[str]) -> str:
    new = f"n{name[1:]}"
    while name[0] == "m" and new in taken:
        new = f"n{new}"
    taken.add(new)
    return new


def _bare(text: str) -> str:
    """A value as a factor in a formula."""
    inner = text[1:-1].strip() if text[:1] + text[-1:] in ("{}", "''", '""') else text
    return inner if re.fullmatch(r"[\w.]+", inner) else f"({inner})"


def _times(text: str, factor: float) -> str:
    if (number := literal(text.strip("\"'"))) is not None:
        return text if factor == 1 and text[0] not in "\"'" else f"{number * factor + 0:.12g}"
    if factor == 1:
        return text if text[0] in "{'" else f"{{{_bare(text)}}}"
    return f"{{{_bare(text)}*{_bare(f'{factor:.12g}')}}}"


def _multiplied(text: str | None) -> str:
    return f"{{{MULTIPLIER}*{_bare(text)}}}" if text else f"{{{MULTIPLIER}}}"


def _device_text(
    device: DeviceLine, target: Target, name: str, multiplied: bool, edits: Edits
) -> str:
    line = device.line
    nodes = " ".join(line.words[1 : device.reference]).replace("(", " ").replace(")", " ").split()
    if len(nodes) < 3:
        raise line.statement.error("a transistor needs a drain, a gate and a source.")
    if set(nodes[4:]) - {"0"}:
        edits.note("A fifth terminal is left out: our heat node is internal", line.statement)
    for flag in line.words[device.reference + 1 :]:
        edits.note(f"`{flag[:30].lower()}` on a device has no counterpart", line.statement)
    settings = _settings(device, target, edits)
    if multiplied:
        settings["m"] = _multiplied(settings.get("m"))
    nodes = [*nodes, nodes[2]][:4]
    head = " ".join([name, *nodes])
    tail = "".join(f" {key}={value}" for key, value in settings.items())
    beside = "".join(_capacitors(device, target, name, nodes, settings.get("m")))
    written = line.words[device.reference]
    shared = written if written.lower() == target.name else target.name
    cards = {geometry: target.own.get(geometry, shared) for geometry in device.geometries}
    if len(set(cards.values())) < 2:
        return f"{head} {next(iter(cards.values()), shared)}{tail}{beside}"
    # Its subcircuit is called with several sizes, and some have a card of their own.
    branches = [
        f".elseif ({_has_geometry(device, target.source, geometry)})\n{head} {card}{tail}\n"
        for geometry, card in cards.items()
        if card != shared
    ]
    return f".{''.join(branches).removeprefix('.else')}.else\n{head} {shared}{tail}\n.endif{beside}"


def _has_geometry(device: DeviceLine, card: SourceCard, geometry: Geometry) -> str:
    given, tests = device.line.settings, []
    for name, value in card.instance(geometry).items():
        if name in given and name != "nf":
            value /= device.scale if name in LENGTHS else 1
            fingers = f"/{_bare(given['nf'])}" if name == "w" and "nf" in given else ""
            ratio = f"{_bare(given[name])}{fingers * card.shares_width}/{value:.9g}"
            tests.append(f"abs({ratio}-1)<1e-6")
    return " && ".join(tests)


def _capacitors(
    device: DeviceLine, target: Target, name: str, nodes: list[str], count: str | None
) -> Iterator[str]:
    """One for each junction whose area or perimeter the line gives."""
    for side, node in (("d", nodes[0]), ("s", nodes[2])):
        terms = [
            _bare(_times(text, target.junctions[key] * device.scale ** (1 + (key[0] == "a"))))
            for key, text in device.line.settings.items()
            if target.junctions.get(key) and key[1] == side
        ]
        if terms and node.lower() != nodes[3].lower():
            yield (
                f"\nc{side}_{name} {node} {nodes[3]} {{{'+'.join(terms)}}}"
                + f" m={count}" * bool(count)
            )


def _settings(device: DeviceLine, target: Target, edits: Edits) -> dict[str, str]:
    statement, card, settings, shifts = device.line.statement, target.source, {}, []
    for name, text in device.line.settings.items():
        if not text:
            raise statement.error(f"{name} has no value.")
        value = _times(text, device.scale if name in LENGTHS else 1)
        if name == "w" and card.family == CMG:
            edits.note("`w` is left out: BSIM-CMG ignores it too, and counts fins", statement)
        elif name == "nf" and card.shares_width:
            continue
        elif name == "tfin" and card.film(1.0)[0] != 1.0:
            edits.note("`tfin` is left out: this shape of channel has none", statement)
        elif name in _KEPT or name in _RENAMED:
            settings[_RENAMED.get(name, name)] = value
        elif name == "delvto":  # added to a threshold that is negative in a p-channel device
            shifts.append(_times(text, card.polarity))
        elif name == "delvtrand":  # turns either kind on, and replaces the card's value
            shifts += [_times(text, -1), *([f"{card[name]:.12g}"] if card[name] else [])]
        elif literal(text) == card.parameters.get(name, _NEUTRAL.get(name, 0)):
            continue
        elif target.junctions.get(name):
            edits.note(f"`{name}` becomes a linear capacitor beside its device", statement)
        elif name in target.junctions:
            edits.note(f"`{name}` is left out: with this card it adds no capacitance", statement)
        elif JUNCTION.fullmatch(name):
            edits.note(f"`{name}` is left out, and with it that junction's capacitance", statement)
        else:
            edits.note(f"`{name[:30]}` on a device has no counterpart, and is left out", statement)
    if shifts:
        settings["delvt"] = f"{{{'+'.join(map(_bare, shifts))}}}" if shifts[1:] else shifts[0]
    return settings


def _hand_down_multipliers(top: Scope, devices: set[Line], edits: Edits) -> set[Scope]:
    """ngspice gives the `m` of a call to no compiled device, so it becomes a parameter.

    Returns the subcircuits that have that parameter.
    """
    holds: dict[Line, bool] = {}

    def calls(scope: Scope) -> Iterator[tuple[Line, Line]]:
        for line in scope.lines:
            if line.keyword[0] == "x" and (link := scope.link(line)):
                yield line, link.definition

    def holds_devices(subcircuit: Line) -> bool:
        if subcircuit not in holds and (body := subcircuit.body):
            holds[subcircuit] = False
            inner = (holds_devices(called) for _, called in calls(body))
            holds[subcircuit] = not devices.isdisjoint(body.lines) or any(inner)
        return holds[subcircuit]

    def is_multiplied(call: Line, called: Line) -> bool:
        return "m" in call.settings and not _reads_m(called)

    scopes = [top, *(line.body for line, _ in top.walk() if line.body)]
    ours = {s: [pair for pair in calls(s) if holds_devices(pair[1])] for s in scopes}
    waiting = [pair[1] for scope in scopes for pair in ours[scope] if is_multiplied(*pair)]
    multiplied = set()
    while waiting:
        subcircuit = waiting.pop()
        if (body := subcircuit.body) and body not in multiplied:
            multiplied.add(body)
            edits.texts[subcircuit.statement] = subcircuit.text({}, {MULTIPLIER: "1"})
            waiting += [called for _, called in ours[body]]
            for line in filter(_takes_multiplier, body.lines):
                changed = {"m": _multiplied(line.settings.get("m"))}
                edits.texts[line.statement] = line.text({}, changed)
    for scope in scopes:
        for call, called in ours[scope]:
            own = call.settings["m"] if is_multiplied(call, called) else None
            if own or scope in multiplied:
                pairs = [pair for pair in call.pairs if not (own and pair[0] == "m")]
                count = _multiplied(own) if scope in multiplied else own or ""
                changed_call = Line(call.statement, call.words, pairs)
                edits.texts[call.statement] = changed_call.text({}, {MULTIPLIER: count})
    return multiplied


def _reads_m(subcircuit: Line) -> bool:
    """Whether it has its own use for `m`."""
    lines = subcircuit.body.lines if subcircuit.body else []
    return any("m" in names_in(text) for line in lines for text in line.settings.values())


def _takes_multiplier(line: Line) -> bool:
    return line.keyword[0] in _MULTIPLIED or (line.keyword[0] == "b" and "i" in line.settings)


def _follow_names(statement: Statement, names: Mapping[str, str], edits: Edits) -> None:
    """`@m1[gm]` becomes `@n1[gm]`."""

    def renamed(found: re.Match[str]) -> str:
        if (name := names.get(found[2].lower())) is None:
            return found[0]
        edits.note("A device's value is read or set: see docs/parameters.md for ours", statement)
        return f"@n{found[1]}.{name}" if found[1] else f"@{name}"

    rest = _REFERENCE.sub(renamed, statement.rest)
    first, _, others = rest.partition(" ")
    if statement.keyword in ("alter", "show") and first.lower() in names:
        edits.note("A device's value is read or set: see docs/parameters.md for ours", statement)
        rest = f"{names[first.lower()]} {others}"
    elif statement.keyword in ("altermod", "alterparam", ".alter"):
        edits.note("A value changes in the run: the cards are fitted to the first", statement)
    if rest != statement.rest:
        edits.texts[statement] = f"{statement.keyword} {rest}"


def _retire_scale(top: Scope, devices: set[Line], edits: Edits) -> None:
    """The devices now have their sizes in metres. The option stays if others need it."""
    others = (line for line, _ in top.walk() if line not in devices)
    if not devices or any(line.keyword[0] in _SCALED and not line.value_index for line in others):
        return
    for line in top.lines:
        if line.is_options and "scale" in line.settings:
            rest = re.sub(r"(?i)\bscale\s*=\s*(?:\{[^}]*\}|'[^']*'|\S+)", "", line.statement.rest)
            kept = f"{line.keyword} {rest.strip()}\n" * bool(rest.strip())
            edits.texts[line.statement] = f"{kept}* The scale is multiplied into the devices."
