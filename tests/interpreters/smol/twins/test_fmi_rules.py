"""What FMI demands of an importer, on an FMU that refuses anything else."""

import fmpy
import pytest

import smolkg
from tests.knowledge import rows

pytestmark = pytest.mark.usefixtures("among_fmus")
both = pytest.mark.parametrize("fmu", ["tank2.fmu", "tank3.fmu"])
TIME = "SELECT ?t { [] smol:time ?t }"


@both
@pytest.mark.parametrize("last", [100, 2.25])
def test_against_fmpy(fmu, last, load, capsys, tmp_path):
    starts = {"level": 1.5, "inflow": 2.0, "valve": 0.3, "last": last, "tank.brim": 99.0}
    expected = fmpy.simulate_fmu(fmu, False, 0, 4, output_interval=0.5, start_values=starts)
    settings = ", ".join(f'"{name}" = {value}' for name, value in starts.items())
    kg = load(
        program=f"""main x = simulate("{fmu}", {settings}); x.role = "tank"; breakpoint;
        while x.time < 4 do print(x.level); print(x.outflow); x.tick(0.5); end end"""
    )
    if last < 4:
        with pytest.raises(smolkg.ProgramError, match=r"stopped at time 2\.25"):
            kg.run()
    else:
        kg.run()
    values = 'SELECT ?v { [] smol:variableName "level" ; smol:value ?v }'
    found = [*map(float, capsys.readouterr().out.split()), float(*rows(kg, values))]
    assert found == [value for _, *outputs in expected.tolist() for value in outputs][:-1]
    assert rows(kg, TIME) == [str(float(min(last, 4)))]


@both
def test_only_a_direct_output_is_read_after_a_set(fmu, load, capsys):
    load(
        program=f"""main x = simulate("{fmu}", level = 4); x.inflow = 1; print(x.level); print(x.clock);
        print(x.inflow); x.tick(1); x.valve = 0.5; print(x.outflow); print(x.level); print(x.clock);
        x.tick(1); print(x.level); end"""
    )
    assert capsys.readouterr().out.split() == ["4.0", "0.0", "1.0", "2.5", "5.0", "1.0", "3.5"]


@both
def test_a_discard_leaves_the_time_that_was_reached(fmu, load):
    kg = load(program=f'main x = simulate("{fmu}", stiff = 1.5); breakpoint; x.tick(1); x.tick(1); end')
    with pytest.raises(smolkg.ProgramError, match=r"stopped at time 1\.5: too stiff"):
        kg.run()
    assert rows(kg, TIME) == ["1.5"]


@both
def test_no_step_follows_the_end(fmu, load):
    kg = load(
        program=f'main x = simulate("{fmu}", last = 1); breakpoint; x.tick(1); breakpoint; x.tick(1); end'
    )
    with pytest.warns(smolkg.Caveat, match="has ended its simulation at time 1"):
        kg.run()
    with pytest.raises(smolkg.ProgramError, match="it has ended its simulation"):
        kg.run()


@both
def test_warnings_and_units(fmu, load):
    with pytest.warns(smolkg.Caveat, match=f"{fmu} warns: it runs over"):
        kg = load(program=f'main x = simulate("{fmu}", "tank.brim" = 1, inflow = 2); x.tick(1); end')
    assert rows(kg, "SELECT ?n ?u { [] smol:variableName ?n ; smol:unit ?u }") == [
        "level cm",
        "outflow litres",
    ]


def test_a_structural_parameter(load, capsys):
    load(program='main x = simulate("tank3.fmu", inflow=2, cells=4, level=1); x.tick(3); print(x.level); end')
    assert capsys.readouterr().out == "2.5\n"


VALUES = "SELECT ?name ?value { [] smol:variableName ?name ; smol:value ?value }"
BETWEEN_STEPS = [
    "x.inflow = 1.0; x.valve = 0.5; print(x.outflow);",
    "x.inflow = 1.0; x.valve = 0.5;",
    "x.inflow = 1.0; x.valve = 0.5; x.tick(1);",
    "x.valve = 0.5; print(x.outflow);",
]


@both
@pytest.mark.parametrize("before", BETWEEN_STEPS)
@pytest.mark.parametrize("visit", ["a query", "a checkpoint"])
def test_a_visit_between_a_write_and_its_step_changes_nothing(fmu, before, visit, load, capsys, tmp_path):
    program = f"""main x = simulate("{fmu}", level = 10.0); x.tick(1); {before} breakpoint;
        print(x.level); print(x.outflow); x.tick(1); print(x.level); end"""
    load(program=program).run()
    undisturbed, kg = capsys.readouterr().out, load(program=program)
    if visit == "a query":
        assert "last 1000000000.0" in rows(kg, VALUES)
    else:
        kg.save(tmp_path / "saved")
        kg = smolkg.restore(tmp_path / "saved")
    kg.run()
    assert capsys.readouterr().out == undisturbed
