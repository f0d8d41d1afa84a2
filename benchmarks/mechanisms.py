"""Measure what each paper's mechanism does in a network that was trained on real EEG.

    MIEEG_TEST_DATA=FOLDER python -m benchmarks.mechanisms [CASE ...]

FOLDER holds `bci2b-full`, all of BCI Competition IV 2b. Only its training sessions, 1 to 3, are
read. The cases that are named replace their entries in results/mechanisms.json.
"""

import argparse
import json
import os
import tempfile
import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import torch
from numpy.typing import NDArray
from sklearn.linear_model import LinearRegression
from spd_learn.modules import LogEig
from torch import Tensor, nn

from benchmarks.provenance import commit
from mieeg_bench.config.composition import compose_request
from mieeg_bench.config.overrides import quoted
from mieeg_bench.execution.plan import ModelPlan
from mieeg_bench.execution.preparation import prepare
from mieeg_bench.execution.tasks import fit_and_predict
from mieeg_bench.models.layers.band_csp import covariances
from mieeg_bench.models.layers.encoder import Encoder
from mieeg_bench.training import trainer
from mieeg_bench.training.batches import Batches, Inputs
from mieeg_bench.training.fit_control import FitControl
from mieeg_bench.training.module import TrainingModule
from mieeg_bench.utils.process import keep_freed_memory
from mieeg_bench.utils.progress import Progress

RESULTS = Path(__file__).parent / "results" / "mechanisms.json"
COMMON = (
    "dataset=files dataset.sessions=[1,2,3] dataset.window=[0,4] baseline=null model.tsne=false"
)
N_BATCHES = 4  # over which a gradient's norm is averaged

# Takes a copy of the network and held-out trials, and returns the logits without one branch.
Ablation = Callable[[Any, Tensor], Tensor]


def logits_of(network: nn.Module, x: Tensor) -> Tensor:
    return torch.cat([network(part) for part in x.split(32)])


def without_local_encoder(network: Any, x: Tensor) -> Tensor:
    for branch in network.branches:
        branch[0].local.output_norm.weight.zero_()
    return logits_of(network, x)


def without_global_encoders(network: Any, x: Tensor) -> Tensor:
    for layer in network.modules():
        if isinstance(layer, Encoder) and layer.reach is None:
            layer.output_norm.weight.zero_()
    return logits_of(network, x)


def without_aligned_half(network: Any, x: Tensor) -> Tensor:
    """Replace the features that CORAL aligns by their mean over the trials."""
    taught, aligned = torch.cat([network.features(part) for part in x.split(32)]).chunk(2, 1)
    return network.classifier(torch.cat([taught, aligned.mean(0).expand_as(aligned)], 1))


def without_bimap(network: Any, x: Tensor) -> Tensor:
    """Return the nearest logits that are linear in the logarithm of the whole covariance."""
    logarithms = LogEig(upper=True)(covariances(x)).numpy()
    fit = LinearRegression().fit(logarithms, network(x).numpy())
    return torch.from_numpy(fit.predict(logarithms))


def without_edges(network: Any, x: Tensor) -> Tensor:
    network.graph.pearson.zero_()
    return logits_of(network, x)


def without_image(network: Any, x: Tensor) -> Tensor:
    network.img_weight = 0.0
    return logits_of(network, x)


@dataclass(frozen=True)
class Case:
    settings: str
    ablations: dict[str, Ablation] = field(default_factory=dict)
    n_folds: int = 1  # the first ones of the scenario


ENCODERS = {"local encoder": without_local_encoder, "global encoders": without_global_encoders}
DG_NET = "model=dg_net scenario=cross_subject dataset.subjects=[4,5,7]"
GCN = "model=gcn_transfer dataset.subjects=[4] model.pretrain=false"
CASES = {
    "lgct": Case("model=lgct dataset.subjects=[1,5]", ENCODERS, n_folds=2),
    "lgct_paper": Case(
        "model=lgct dataset.subjects=[4] trainer=paper trainer.max_epochs=60", ENCODERS
    ),
    "dg_net": Case(DG_NET, {"aligned half": without_aligned_half}),
    "dg_net_paper": Case(
        f"{DG_NET} trainer=paper trainer.max_epochs=8 model.stage2_epochs=0",
        {"aligned half": without_aligned_half},
    ),
    "spdnet": Case("model=spdnet dataset.subjects=[4]", {"BiMap": without_bimap}),
    "spdnet_paper": Case(
        "model=spdnet dataset.subjects=[4] trainer=paper", {"BiMap": without_bimap}
    ),
    "gcn_transfer": Case(GCN, {"edges": without_edges}),
    "gcn_transfer_paper": Case(
        f"{GCN} trainer=paper trainer.max_epochs=60", {"edges": without_edges}
    ),
    "maan": Case("model=maan dataset.subjects=[4]"),
    "maan_paper": Case("model=maan dataset.subjects=[4] trainer=paper"),
    "tsff_net": Case("model=tsff_net dataset.subjects=[4]", {"image": without_image}),
    "tsff_net_paper": Case(
        "model=tsff_net dataset.subjects=[4] trainer=paper trainer.max_epochs=60",
        {"image": without_image},
    ),
}


def gradient_shares(module: TrainingModule, training: Batches) -> dict[str, float]:
    """Return each weighted loss term's share of the sum of the terms' gradient norms.

    The gradients are those of the weights before the classifier, in training mode. The result is
    empty if the loss has only one term.
    """
    torch.manual_seed(0)
    network = module.train().network
    state = deepcopy(module.state_dict())
    weights = [w for name, w in network.named_parameters() if not name.startswith("classifier")]
    norms: dict[str, float] = {}
    for _, batch in zip(range(N_BATCHES), training.shuffled(0), strict=False):
        terms = module.losses(batch)
        if hasattr(network, "penalty"):
            terms["penalty"] = network.penalty(batch.y)
        if len(terms) == 1:
            break
        for name, term in terms.items():
            parts = torch.autograd.grad(term, weights, retain_graph=True, materialize_grads=True)
            norm = torch.cat([part.flatten() for part in parts]).norm().item()
            norms[name] = norms.get(name, 0.0) + norm
    module.load_state_dict(state)  # the forward passes have moved batch norm's statistics
    return {name: round(norm / sum(norms.values()), 4) for name, norm in norms.items()}


def logit_change(whole: Tensor, ablated: Tensor) -> float:
    """Return how much the log odds change, as a share of their deviation over the trials.

    A shift that is the same in all trials does not count, since a bias could make up for it.
    """
    return ((whole - ablated).diff().std() / whole.diff().std()).item()


def accuracy(logits: Tensor, y: NDArray[np.int64]) -> float:
    return round(float(np.mean(logits.argmax(1).numpy() == y)), 4)


def measure_fold(plan: ModelPlan, index: int, ablations: dict[str, Ablation]) -> dict[str, Any]:
    task, y = plan.task(index), plan.trials.y[plan.folds[index].test]
    train, shares = trainer.train, {}

    def train_and_measure(module: TrainingModule, training: Batches, *others: Any) -> None:
        """Measure before the first stage that has several loss terms, and after the last one."""
        if before := gradient_shares(module, training):
            shares.setdefault("start", before)
        train(module, training, *others)
        if before:
            shares["end"] = gradient_shares(module, training)

    with patch.object(trainer, "train", train_and_measure):
        decoder: Any = fit_and_predict(task, FitControl(task.seed))[0]

    inputs = Inputs(task.test.x, task.test.sessions, decoder.steps, decoder.network_factory.shape)
    x, network = inputs[torch.arange(len(inputs))][0], decoder.network.eval()
    branches = {}
    with torch.no_grad():
        whole = logits_of(network, x)
        for name, ablation in ablations.items():
            ablated = ablation(deepcopy(network), x)
            branches[name] = {
                "logit_change": round(logit_change(whole, ablated), 4),
                "accuracy_without": accuracy(ablated, y),
            }
    return {
        "fold": plan.folds[index].name,
        "n_test": len(y),
        "accuracy": accuracy(whole, y),
        "gradient_shares": shares,
        "branches": branches,
    }


def measure(case: Case, data: Path) -> dict[str, Any]:
    settings, started = f"{COMMON} {case.settings}", time.process_time()
    with tempfile.TemporaryDirectory() as cache:
        paths = [f"dataset.path={quoted(str(data / 'bci2b-full'))}", f"cache_dir={quoted(cache)}"]
        plan = prepare(compose_request([*settings.split(), *paths]), Progress()).model
        folds = [measure_fold(plan, index, case.ablations) for index in range(case.n_folds)]
    return {
        "settings": f"{settings} dataset.path=$MIEEG_TEST_DATA/bci2b-full",
        "commit": commit(),
        "cpu_seconds": round(time.process_time() - started),
        "folds": folds,
    }


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.mechanisms", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)}; default all")
    names = parser.parse_args().cases or [*CASES]
    if unknown := set(names) - set(CASES):
        parser.error(f"there is no case '{unknown.pop()}'. Choose among {', '.join(CASES)}")
    if not (data := os.environ.get("MIEEG_TEST_DATA")):
        parser.error("set MIEEG_TEST_DATA to the folder that holds bci2b-full")
    keep_freed_memory()
    results = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    for name in names:
        command = f"python -m benchmarks.mechanisms {name}"
        results[name] = {"command": command, **measure(CASES[name], Path(data))}
        print(name, json.dumps(results[name]["folds"]), flush=True)
        RESULTS.parent.mkdir(exist_ok=True)
        in_order = {name: results[name] for name in CASES if name in results}
        RESULTS.write_text(json.dumps(in_order, indent=1) + "\n")


if __name__ == "__main__":
    main()
