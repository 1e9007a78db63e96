"""Both solvers in plain numpy and scipy, one sample at a time: the check on the tuned kernels."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

J = np.diag([1.0, -1.0, -1.0])


def strain_matrix(layout):
    """Free unknowns to (ex + ey, ex - ey, gxy) at every point, and which unknowns are free."""
    nx, ny = np.moveaxis(layout.elements.slopes, -1, 0)
    b = np.stack([np.stack([nx, ny], -1), np.stack([nx, -ny], -1), np.stack([ny, nx], -1)], 1)
    nodes = np.repeat(layout.elements.nodes, 4, axis=0).astype(int)
    columns = np.broadcast_to((2 * nodes[..., None] + [0, 1])[:, None], b.shape)
    rows = np.repeat(np.arange(3 * layout.points), 16)
    matrix = sparse.csc_array(
        (b.ravel(), (rows, columns.ravel())), (len(rows) // 16, 2 * layout.size)
    )
    free = np.flatnonzero(layout.free)
    return matrix[:, free], free


def stiffness(b, weights, moduli):
    blocks = (weights[:, None, None] * moduli, np.arange(len(weights)), np.arange(len(weights) + 1))
    return sparse.csc_array(b.T @ sparse.bsr_array(blocks) @ b)


def times(matrices, vectors):
    return np.einsum("pij,pj->pi", matrices, vectors)


def arrow(x):
    matrices = x[:, :1, None] * np.eye(3)
    matrices[:, 0, 1:] = matrices[:, 1:, 0] = x[:, 1:]
    return matrices


def inside(x):
    return (x[:, 0] > np.hypot(x[:, 1], x[:, 2])).all()


def direct(layout, sample, scale, tolerance=1e-4):
    """Plain path following with F as an unknown, for associated flow."""
    b, free = strain_matrix(layout)
    w, tan_phi, count = layout.weights, sample.tan_phi, layout.points
    f, c, pore = (
        sample.forces.ravel()[free] / scale,
        sample.cohesion / scale,
        sample.pore_pressure / scale,
    )
    unit = np.tile([1.0, 0, 0], (count, 1))
    factor, stress, s, z, u = 1.0, -unit, unit, unit / (count * w[:, None]), np.zeros(len(free))
    for _ in range(200):
        a = np.hypot(factor, tan_phi)
        slope = np.eye(3) * np.column_stack([-tan_phi / a, np.ones((count, 2))])[:, None]
        by_factor = -unit * (s[:, 0] * factor / a**2)[:, None]
        slack = np.column_stack([(c - (stress[:, 0] + pore) * tan_phi) / a, stress[:, 1:]]) - s
        norm, gap = -w @ (by_factor * z).sum(1), w @ (s * z).sum(1)
        if gap / norm < tolerance * factor and np.abs(slack).max() < 1e-6:
            return factor
        s_size, z_size = (np.sqrt((x @ J * x).sum(1, keepdims=True)) for x in (s, z))
        point = s / s_size + z @ J / z_size
        point /= np.sqrt((point @ J * point).sum(1, keepdims=True))
        h = (s_size / z_size)[..., None] * (2 * point[:, :, None] * point[:, None] - J)
        softness = np.linalg.inv(h)
        damping = np.diag([1.0, 0, 0]) * (1e-6 * z[:, :1, None] + 1e-12)
        moduli = np.linalg.inv(slope @ softness @ slope + damping)
        solver = splu(stiffness(b, w, moduli))
        centre = 0.3 * gap / count / w[:, None] * (z @ J) / z_size**2
        steps = []
        for change in (0.0, 1.0):
            g = centre - s - slack - change * by_factor
            free_stress = times(
                moduli, (b @ u).reshape(-1, 3) + times(slope, z + times(softness, g))
            )
            du = solver.solve(f - b.T @ (w[:, None] * (stress + free_stress)).ravel())
            dstress = free_stress + times(moduli, (b @ du).reshape(-1, 3))
            ds = times(slope, dstress) + change * by_factor + slack
            steps.append((du, dstress, ds, times(softness, centre - s - ds)))
        norms = [-w @ (by_factor * (z + step[3])).sum(1) for step in steps]
        change = np.clip((1 - norms[0]) / (norms[1] - norms[0]), -0.6 * factor, factor)
        du, dstress, ds, dz = (x + change * (y - x) for x, y in zip(*steps, strict=True))
        length = 1.0
        while not (inside(s + 1.2 * length * ds) and inside(z + 1.2 * length * dz)):
            length *= 0.8
        factor, u, stress = factor + length * change, u + length * du, stress + length * dstress
        s, z = s + length * ds, z + length * dz
    raise AssertionError("The plain direct search did not converge.")


def viscoplastic(layout, sample, material, factor, iterations):
    """The displacements after some iterations, with principal stresses from eigenvectors."""
    b, free = strain_matrix(layout)
    w, nu, youngs = layout.weights, material.poisson_ratio, material.youngs_modulus
    shear = youngs / (2 * (1 + nu))
    lame = 2 * shear * nu / (1 - 2 * nu)
    solver = splu(stiffness(b, w, np.diag([lame + shear, shear, shear])[None]))
    phi, psi = np.arctan(
        np.tan(np.radians([material.friction_angle, material.dilation_angle])) / factor
    )
    c, dt = (
        material.cohesion / factor,
        4 * (1 + nu) * (1 - 2 * nu) / (youngs * (1 - 2 * nu + np.sin(phi) ** 2)),
    )

    def elastic(strain):
        return (
            lame * np.trace(strain, axis1=1, axis2=2)[:, None, None] * np.eye(3)
            + 2 * shear * strain
        )

    shed = np.zeros((layout.points, 3, 3))
    for _ in range(iterations):
        xx, yy, xy = shed[:, 0, 0], shed[:, 1, 1], shed[:, 0, 1]
        body = b.T @ (w * np.array([(xx + yy) / 2, (xx - yy) / 2, xy])).T.ravel()
        u = solver.solve(sample.forces.ravel()[free] + body)
        volume, difference, gamma = (b @ u).reshape(-1, 3).T
        strain = np.zeros_like(shed)
        strain[:, 0, 0], strain[:, 1, 1] = (volume + difference) / 2, (volume - difference) / 2
        strain[:, 0, 1] = strain[:, 1, 0] = gamma / 2
        values, axes = np.linalg.eigh(elastic(strain) - shed)
        values += sample.pore_pressure[:, None]
        cut = np.maximum(values.mean(1, keepdims=True) - c / np.tan(phi), 0)
        low, high = (values - cut)[:, :1], (values - cut)[:, 2:]
        excess = np.maximum((high + low) / 2 * np.sin(phi) + (high - low) / 2 - c * np.cos(phi), 0)
        near = 0.0133 * (high - low)
        top, bottom = values - cut >= high - near, values - cut <= low + near
        flow = (1 + np.sin(psi)) / 2 * top / top.sum(1, keepdims=True)
        flow -= (1 - np.sin(psi)) / 2 * bottom / bottom.sum(1, keepdims=True)
        shed += elastic(axes * (dt * excess * flow)[:, None] @ axes.transpose(0, 2, 1))
        shed += cut[..., None] * np.eye(3)
    return u, free
