import re
import runpy
import shlex
from pathlib import Path

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

from benchmarks import pages, score_tables
from mieeg_bench.cli import main
from mieeg_bench.config.composition import compose_request
from mieeg_bench.config.overrides import override_value
from mieeg_bench.execution.plan import ModelSetup
from mieeg_bench.studies.presets import Experiment
from tests.data.readers import writers
from tests.support import SMALL, save_sessions

QUICK = ("trainer.max_epochs=2", "n_jobs=1", "tracking.enabled=false", "figures=false")
ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


COMMANDS = [
    shlex.split(line, comments=True)
    for page in PAGES
    for line in re.findall(r"^ +(?:mieeg-bench|scripts/run) (.*)", page.read_text(), re.M)
]
TO_COMPOSE = [
    words
    for words in COMMANDS
    if re.match(r"-m$|audit$|[\w.]+=", words[0]) and not {"mine", "--cfg"} & set(words)
]


def commands_of(page):
    return re.findall(r"^ +mieeg-bench (.*)", (ROOT / "docs" / page).read_text(), re.M)


def first_of_sweep(key):
    override = OverridesParser.create().parse_override(key)
    if not override.is_sweep_override():
        return key
    if override.is_interval_sweep():
        return f"{override.get_key_element()}={override.value().start}"
    return f"{override.get_key_element()}={next(iter(override.sweep_string_iterator()))}"


def write_files_of(page):
    text = (ROOT / "docs" / page).read_text()
    for name, content in re.findall(r"```\w+\n# (mine/\S+)\n(.*?)```", text, re.S):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content)


def follow(page):
    """Write the page's files in mine/, and run its commands that use them."""
    write_files_of(page)
    for words in (shlex.split(line) for line in commands_of(page) if "mine" in line):
        assert main(words + [*SMALL, *QUICK] * (words[0] != "compare")) == 0


@pytest.mark.slow
def test_the_manuals_module_and_method_train():
    follow("lightning.md")
    curves = [file.read_text() for file in Path().glob("outputs/runs/*/learning_curves.csv")]
    assert sorted("train_l1" in text for text in curves) == [False, True]


@pytest.mark.slow
def test_a_users_models_reach_a_table_by_the_manuals_commands():
    follow("extending.md")
    table = Path("mine_paper/table.md").read_text()
    assert all(name in table for name in ("power", "EEGNet", "CSP"))


@pytest.mark.slow
def test_the_manual_takes_a_folder_to_a_result_and_to_a_decoder_in_use():
    Path("my_eeg").mkdir()
    writers.raw(markers=[str(y + 1) for y in writers.Y]).export("my_eeg/a.edf", verbose="error")
    writers.raw().export("new_day.edf", verbose="error")
    save_sessions(root="my_epochs", n_subjects=2)
    for words in map(shlex.split, commands_of("your-data.md")):
        assert main(words + [*QUICK] * ("=" in words[0])) == 0
    assert len(Path("predictions.csv").read_text().splitlines()) == 21
    assert Path("eegnet.onnx").stat().st_size


@pytest.mark.parametrize("words", TO_COMPOSE, ids=range(len(TO_COMPOSE)))
def test_each_other_command_composes(words):
    keys = [w for w in words if "=" in w and not w.startswith(("hydra", "experiment=", "-"))]
    if name := override_value(words, "experiment"):
        experiment = Experiment.load(name, keys, [])
        keys = experiment.settings(experiment.rows[0])
    first_job = [first_of_sweep(key) for key in keys] if "-m" in words else keys
    assert ModelSetup.of(compose_request(first_job).config).label


def test_the_manuals_study_file_needs_no_other_file(capsys):
    write_files_of("studies.md")
    assert main(["experiment=my_study", "--config-dir", "mine", "--cfg", "job"]) == 0
    assert "model.f1=2" in capsys.readouterr().out


def test_the_page_of_benchmarks_is_current():
    assert pages.page() == (ROOT / "docs/benchmarks.md").read_text("utf-8")


@pytest.mark.parametrize(
    "runs",
    [
        "leaderboard/recommended recommended/seed_1 recommended/seed_2",
        "leaderboard_imagery/recommended",
        "leaderboard/recommended_online",
        "maan_3/maan",
        "maan_3/eegnet",
        "maan_3/fbcsp",
        "tsff_3/lmda_net",
    ],
)
def test_the_readmes_scores_are_current(runs):
    mean = score_tables.over_seeds(*runs.split()).split()[0]
    assert f" | {mean} |" in (ROOT / "README.md").read_text("utf-8")


def test_the_config_reference_is_current():
    made = runpy.run_path(str(ROOT / "scripts/config_reference.py"))["lines"]()
    assert "\n".join(made) + "\n" == (ROOT / "docs/config-reference.md").read_text()


def test_the_python_reference_is_current():
    made = runpy.run_path(str(ROOT / "scripts/python_reference.py"))["page"]()
    assert made == (ROOT / "docs/python-reference.md").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
