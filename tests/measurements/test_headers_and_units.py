import pytest

from dgcompact.measurements.names import recognise
from dgcompact.measurements.statements import biases

SPELLINGS = {
    "vg": "Vg|VGS|GateV|V_G|Vtg|Vtgs|Vgate|gate OuterVoltage|Gate Voltage (V)|v(g)|v(vgate)|"
    "V_{GS}|vg1|Ugs|Gate_V|ngate OuterVoltage|top_gate OuterVoltage|DCV_GB|Gate-Source Voltage",
    "vg2": "Vbg|Vbgs|vg2|BackGateV|bottom gate voltage|gate2 OuterVoltage",
    "vd": "Vd|VDS|DrainV|Vdrain|pdrain OuterVoltage|Drain Bias|v(d,s)|Vsd",
    "vs": "Vs|SrcV|SourceV|source_contact OuterVoltage",
    "vb": "Vb|Vbs|Vsubs|BulkV|substrate OuterVoltage",
    "id": "Id|IDS|DrainI|Idrain|drain TotalCurrent|i(vd)|vd#branch|@n1[ids]|i(@m1[id])|I(ID)|"
    "abs(Id)|Id(M1)|Drain Current Id|i(vd_meas)|-i(vd)",
    "ig": "Ig|GateI|Igs|Igate",
    "cgg": "Cgg|c(G,G)|c(gate,gate)|c(G:G)|cg_sdb|Cp_GB",
    "cgd": "Cgd|c(G,D)",
    "cgc": "Cgc|cg_sd",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_the_usual_spellings_are_known_in_any_case(name):
    for header in SPELLINGS[name].split("|"):
        for spelling in (header, header.upper(), header.lower()):
            assert recognise(spelling).name == name, spelling


@pytest.mark.parametrize(
    "header",
    [
        "Vth",
        "Vgt",
        "Vdd",
        "Vss",
        "gm",
        "log(Id)",
        "sqrt(Id)",
        "Id*1e6",
        "Id/W",
        "Id (log)",
        "dId/dVg",
        "Index",
        "IdrainPerWg",
        "gate InnerVoltage",
        "drain eCurrent",
        "a(G,G)",
        "Id (furlongs)",
        "Vg-Vt",
    ],
)
def test_a_derived_or_foreign_quantity_is_not_taken_for_a_terminal(header):
    assert recognise(header) is None


@pytest.mark.parametrize(
    ("header", "amperes"),
    [
        ("Id (A)", 1),
        ("Id [mA]", 1e-3),
        ("ID (MA)", 1e-3),
        ("Id/µA", 1e-6),
        ("ID (ΜA)", 1e-6),
        ("Id_nA", 1e-9),
        ("Id in pA", 1e-12),
        ("Id (microamps)", 1e-6),
        ("Id (1e-6 A)", 1e-6),
        ("Id (uA/um)", 1e-6),
        ("-Id (nA)", -1e-9),
    ],
)
def test_the_unit_in_a_header_scales_its_column(read, header, amperes):
    table = read(f"Vg (mV),Vd,{header}\n100,1,2\n200,1,3\n")
    assert table.columns["vg"].tolist() == [0.1, 0.2]
    assert table.columns["id"] == pytest.approx([2 * amperes, 3 * amperes], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("line", "volts"),
    [
        ("Transfer curve at Vds=50mV, T = 300 K", [0.05]),
        ("# Drain voltage: -0,05 V", [-0.05]),
        ("Vd (mV) = 50", [0.05]),
        ("Vd_mV=50", [0.05]),
        ("Vd = 50 millivolts", [0.05]),
        ("IdVg_Vd=0.05", [0.05]),
        ("Vd=1 Vb=-2", [1, -2]),
        ("Vd = 0 to 1 V", []),
        ("Vd = 0.05, 0.5, 1", []),
        ("Vd=0:0.1:1", []),
        ("Step Vd = 0.1", []),
        ("Vd = 50 æV", []),
        ("Vth = 0.4 V", []),
    ],
)
def test_only_a_single_stated_voltage_is_a_bias(line, volts):
    assert [value for _, value in biases(line)] == volts
