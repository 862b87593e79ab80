"""The winners of the study files in examples/tuning, for a budget of 15,000 evaluations.

They keep every digit, so that a run is the very one that was tested on the held-out problems.
"""

import dataclasses

from algorithms.declaration import Algorithm
from algorithms.papers import aoblmoa, ihaoavoa, mao, mooa, rclsmaoa
from algorithms.parameter import Value


def _tuned(base: Algorithm, population: int, **values: Value) -> Algorithm:
    title = f"{base.title}, tuned for 15,000 evaluations"
    preset = base.preset(f"{base.name}-tuned", title, **values)
    return dataclasses.replace(preset, own_population=lambda dim: population)


# Without Aquila's moves, the winner's values for them do nothing.
aoblmoa_tuned = _tuned(
    aoblmoa.aoblmoa,
    population=24,
    aquila=False,
    opposition=False,
    a1=1.4866079638323466,
    a2=0.6753665451663728,
    a3=2.8399545252452896,
    beta=0.001962642834479507,
    g_max=0.9370768425664201,
    g_min=0.8557962921327597,
    velocity_limit=0.6485275871027626,
    mating_share=0.603292237696293,
)
ihaoavoa_tuned = _tuned(
    ihaoavoa.ihaoavoa,
    population=30,
    opposition=False,
    fdb_weight=0.6057019025923913,
    l1=0.6597670695862912,
    w=2.356322208688727,
    p2=0.15728844074001125,
    p3=0.5903018119046499,
    levy_beta=1.3437092714134955,
    levy_scale=4.1910701724921156,
    spiral_radius=2.7924975355863326,
)
mao_tuned = _tuned(
    mao.mao,
    population=10,
    opposition=False,
    chaotic_search=False,
    restart_limit=34,
    alpha=0.2089192710322383,
    delta=0.5060683372774885,
    exploration=0.2383650715709082,
    levy_beta=1.4780939069345318,
    levy_scale=1.3530252822401194,
    spiral_radius=0.11493857326203728,
)
mooa_tuned = _tuned(
    mooa.mooa,
    population=6,
    p=0.2439243129470581,
    fdb_weight=0.3713462540690693,
    levy_beta=1.848669076610281,
    levy_rate=0.7702494972380061,
    fdb_rate=0.2983431572790849,
)
rclsmaoa_tuned = _tuned(
    rclsmaoa.rclsmaoa,
    population=14,
    centre_learning=False,
    restart=False,
    z=0.053012245889121866,
    mu=0.5325903288384978,
    alpha=7.643650214835483,
    f1=0.8883681472086188,
    cr1=0.7560040784553448,
    f2=0.2986191926079194,
    cr2=0.29543244614238506,
    f3=0.6053130796368208,
    cr3=0.7867572120399272,
)
