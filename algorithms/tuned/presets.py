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
    population=43,
    aquila=False,
    opposition=False,
    a1=1.5308898259703454,
    a2=0.6505889370254849,
    a3=2.193636133347912,
    beta=0.000770510730297224,
    g_max=0.9454407895609055,
    g_min=0.8927187618555269,
    velocity_limit=0.22219706243563145,
    mating_share=0.674300521114855,
)
ihaoavoa_tuned = _tuned(
    ihaoavoa.ihaoavoa,
    population=78,
    opposition=False,
    fdb=False,
    l1=0.5208691058892394,
    w=3.254381145300112,
    p2=0.008630157066768385,
    p3=0.226741926365899,
    levy_beta=1.4568739931499544,
    levy_scale=3.1404758649290776,
    spiral_radius=12.862411899790397,
)
mao_tuned = _tuned(
    mao.mao,
    population=61,
    opposition=False,
    chaotic_search=False,
    restart=False,
    alpha=0.39657181158685584,
    delta=0.2542406005088247,
    exploration=0.1258650423449019,
    levy_beta=1.424448815217321,
    levy_scale=1.675145992976253,
    spiral_radius=0.017310602397055407,
)
mooa_tuned = _tuned(
    mooa.mooa,
    population=5,
    p=0.695434263511792,
    levy_rate=0.43306747314581195,
    levy_beta=1.8730310048136165,
    fdb_rate=0.9722237232616701,
    fdb_weight=0.8235479525495851,
)
rclsmaoa_tuned = _tuned(
    rclsmaoa.rclsmaoa,
    population=19,
    centre_learning=False,
    restart=False,
    z=0.06802814113155671,
    mu=0.5393888851205805,
    alpha=1.3984146976068688,
    f1=0.9627241193503366,
    cr1=0.09914323190464777,
    f2=0.4869226590773813,
    cr2=0.7960262464211874,
    f3=0.312565034782689,
    cr3=0.36835025199102145,
)
