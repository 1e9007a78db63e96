import numpy as np

from slopewise import simd
from slopewise.simd import absolute, any_lane, kernel, load, maximum, minimum, sqrt, store, where


@kernel
def mixed(a, out):
    seen = 0
    for i in range(len(a)):
        x, y = load(a, (i, 0)), load(a, (i, 1))
        z = sqrt(absolute(x)) / (2 + y * y) - maximum(x, 0.5)
        z += 3.0 * minimum(-x, y)
        store(out, i, where((x < y) & (y >= 0), z, 1.5))
        seen += any_lane(x > 1)
    return seen


def test_vectors_agree_with_numpy():
    a, out = simd.zeros(20, 2), simd.zeros(20)
    a[:] = np.random.default_rng(0).normal(size=a.shape)
    seen = mixed(a, out)
    x, y = a[:, 0], a[:, 1]
    z = np.sqrt(abs(x)) / (2 + y * y) - np.maximum(x, 0.5) + 3 * np.minimum(-x, y)
    np.testing.assert_allclose(out, np.where((x < y) & (y >= 0), z, 1.5), atol=1e-14)
    assert seen == (x > 1).any(axis=1).sum()
    assert a.ctypes.data % 64 == 0
