import json
from pathlib import Path

import pytest

import fem_packing
from fem_packing import CaseError, load
from fem_packing.case.keys import KEYS
from fem_packing.case.keys.key import Key
from fem_packing.case.kinds import file_path
from fem_packing.studies.sweeps.folder import SweepFolder
from fem_packing.studies.sweeps.grid import grid_of
from fem_packing.studies.sweeps.revisions import STAMP
from fem_packing.studies.sweeps.run import fingerprints
from validation.network_cases import shaken_pack

VARY = {"grain.conductivity": [1, 2], "packing.lattice": ["sc"]}
# A folder of format 1, as docs/sweep.md defines it. Every release must open this very text.
DEFINITION = """{"format": 1, "files": {},
"case": {"packing": {"gas_layer": 0.0001}, "grain": {"diameter": 0.002}, "fluid": {"conductivity": 0.026},
         "solver": {"tolerance": 0.01}},
"vary": [{"key": "grain.conductivity", "values": [1.0, 2.0]}, {"key": "packing.lattice", "values": ["sc"]}]}"""
POINT = """{"format": 1, "status": "ok", "reason": "", "result": {"conductivity": 2.0, "error": 0.001,
"tensor": [[3, 0, 0], [0, 1, 0], [0, 0, 2]], "principal_conductivities": [1, 2, 3], "porosity": 0.5, "notes": []}}"""


@pytest.fixture
def stored(tmp_path):
    (tmp_path / "points").mkdir()
    (tmp_path / "sweep.json").write_text(DEFINITION)
    for name in ("00000.json", "00001.json"):
        (tmp_path / "points" / name).write_text(POINT)
    return tmp_path


def content(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def folder_for(path, case, vary=VARY):
    grid = grid_of(load(case), vary, Path())
    return SweepFolder(path, grid, fingerprints(grid))


def test_format_1_opens_and_gives_principal_values(bed, stored):
    (stored / "points/.unfinished-left").mkdir()
    sweep = fem_packing.sweep(bed, VARY, stored)
    assert sweep.solved == 0
    header, first, _ = (stored / "results.csv").read_text("utf-8-sig").splitlines()
    row = dict(zip(header.split(","), first.split(","), strict=True))
    assert list(row)[:5] == [*VARY, "conductivity", "error", "status"]
    assert [float(row[name]) for name in ("principal_1", "principal_3", "tensor_xx", "tensor_xy")] == [1, 3, 3, 0]
    assert not (stored / "points/.unfinished-left").exists()


@pytest.mark.parametrize("damage", ["", POINT[:90], "[]", '{"format": 1, "status": "ok", "reason": "", "result": 3}'])
def test_a_damaged_point_counts_as_missing(bed, stored, damage):
    (stored / "points/00000.json").write_text(damage)
    assert list(folder_for(stored, bed).kept_points()[0]) == [1]


@pytest.mark.parametrize(
    ("change", "vary", "words"),
    [
        ({"grain.diameter": "3 mm"}, VARY, "grain.diameter = 0.002"),
        ({"grain.density": 2000}, VARY, "no grain.density"),
        ({"solver.tolerance": None}, VARY, "solver.tolerance = 0.01"),
        ({}, VARY | {"grain.conductivity": [1, 2, 3]}, "other values of grain.conductivity"),
        ({}, VARY | {"grain.conductivity": [2, 1]}, "other values of grain.conductivity"),
        ({}, dict(reversed(VARY.items())), "it varies grain.conductivity, then"),
    ],
)
def test_a_different_sweep_is_refused_and_left_alone(bed, stored, change, vary, words):
    before = content(stored)
    with pytest.raises(CaseError, match=f"different sweep: .*{words}"):
        fem_packing.sweep(load(bed).replace(change), vary, stored)
    assert content(stored) == before


def test_the_same_sweep_in_other_words_is_taken_up(bed, stored):
    case = load(bed).replace({"grain.diameter": "2000 um", "grain.conductivity": 77})
    vary = {"grain.conductivity": "lin:1:2:2", "packing.lattice": "simple cubic"}
    assert len(folder_for(stored, case, vary).kept_points()[0]) == 2


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("results.csv", "mine", "something other"),
        ("sweep.json", "{", "cannot be read"),
        ("sweep.json", json.dumps({"format": 2}), "Upgrade"),
    ],
)
def test_foreign_files_are_not_overwritten(bed, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(CaseError, match=words):
        fem_packing.sweep(bed, VARY, tmp_path)
    assert content(tmp_path) == {tmp_path / name: text.encode()}


@pytest.mark.parametrize("changed", ["bed.xdmf", "bed.h5"])
def test_a_named_file_is_known_by_its_content(bed, tmp_path, monkeypatch, changed):
    monkeypatch.setitem(KEYS, "packing.source", Key(file_path))
    cases = []
    for place in (tmp_path / "old", tmp_path / "moved"):
        place.mkdir()
        (place / "bed.xdmf").write_text("layout")
        (place / "bed.h5").write_text("numbers")
        cases.append(load(bed).replace({"packing.source": place / "bed.xdmf"}))
    for case in cases:
        with folder_for(tmp_path / "out", case).opened():
            pass
    for case, place, words in zip(cases, ("old", "moved"), ("has changed", "packing.source"), strict=True):
        (tmp_path / place / changed).write_text("edited")
        with pytest.raises(CaseError, match=words):
            folder_for(tmp_path / "out", case)


def test_two_sweeps_cannot_write_one_folder(bed, stored):
    with folder_for(stored, bed).opened(), pytest.raises(CaseError, match="another sweep is running"):
        fem_packing.sweep(bed, VARY, stored)
    assert not (stored / "results.csv").exists()


def as_of_the_first_release(folder, **changes):
    """Without the stamps that it did not write, and with other facts in each result."""
    for path in folder.rglob("*.json"):
        stored = {name: value for name, value in json.loads(path.read_text()).items() if name not in STAMP}
        if "files" in stored:
            stored["files"] = {name: digests.partition(":")[0] for name, digests in stored["files"].items()}
        elif changes:
            stored["result"]["details"] |= changes
        path.write_text(json.dumps(stored))


def test_random_beds_of_another_generator_open_but_are_never_mixed(bed, stored):
    bed["packing"] = {"random": 8, "porosity": 0.6}
    vary = {"grain.conductivity": [1, 2]}
    definition = json.loads(DEFINITION)
    definition["case"]["packing"], definition["vary"] = bed["packing"], definition["vary"][:1]
    (stored / "sweep.json").write_text(json.dumps(definition))
    sweep = fem_packing.sweep(bed, vary, stored)
    assert (sweep.solved, sweep.columns()["conductivity"]) == (0, [2, 2])
    assert "other beds" in sweep.notes[0]
    (stored / "points/00001.json").unlink()
    before = content(stored)
    with pytest.raises(CaseError, match="cannot be continued"):
        fem_packing.sweep(bed, vary, stored)
    assert content(stored) == before


@pytest.mark.parametrize(("shift", "corrected"), [(1e-30, False), (1e-5, True)])
def test_networks_with_slivers_count_as_corrected(tmp_path, shift, corrected):
    case, vary = shaken_pack(1, (shift, shift)).replace({"solver.method": "network"}), {"grain.conductivity": [9]}
    fem_packing.sweep(case, vary, tmp_path, workers=1)
    for path in tmp_path.rglob("*.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"revision": 2}))
    assert ("before a correction" in " ".join(fem_packing.sweep(case, vary, tmp_path).notes)) == corrected


@pytest.mark.parametrize("changes", [{}, {"jump_distance": 1e-9}])
def test_only_corrected_points_are_solved_again(bed, tmp_path, changes):
    bed["fluid"], vary = {"gas": "helium"}, {"grain.conductivity": [1, 2]}
    fem_packing.sweep(bed, vary, tmp_path, workers=1)
    as_of_the_first_release(tmp_path, **changes)
    finished = fem_packing.sweep(bed, vary, tmp_path)
    assert (finished.solved, len(finished.notes)) == (0, len(changes))
    (tmp_path / "points/00001.json").unlink()
    assert fem_packing.sweep(bed, vary, tmp_path, workers=1).solved == 1 + len(changes)
    assert (tmp_path / "superseded/00000.json").exists() == bool(changes)


@pytest.mark.parametrize(("key", "name", "other"), [("file", "a.xyzd", "packing.nfo"), ("mesh", "a.inp", "sets")])
def test_a_changed_file_that_is_read_with_a_named_one_is_noticed(bed, tmp_path, key, name, other):
    (tmp_path / name).write_text("*INCLUDE, INPUT=sets\n")
    (tmp_path / other).write_text("one")
    bed["packing"], vary = {key: tmp_path / name}, {"grain.conductivity": [1]}
    with folder_for(tmp_path / "out", bed, vary).opened():
        (tmp_path / other).write_text("two")
    with pytest.raises(CaseError, match=f"a file that is read with .*{name} has changed"):
        folder_for(tmp_path / "out", bed, vary)
    as_of_the_first_release(tmp_path / "out")
    folder_for(tmp_path / "out", bed, vary)
