"""Slow, plain versions of the kernels. They share no code with the source."""

import math

import numpy as np
from scipy.linalg import expm
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from scipy.special import logsumexp, softmax


def divided_differences(heights):
    """exp[y_0..y_k] for each row: the corner of the exponential of a bidiagonal matrix (Opitz)."""
    count, size = heights.shape
    tops = heights.max(axis=1)
    matrices = np.tile(np.eye(size, k=1), (count, 1, 1))
    matrices[:, range(size), range(size)] = heights - tops[:, None]
    return expm(matrices)[:, 0, -1] * np.exp(tops)


def determinants(points, simplices):
    return np.linalg.det(points[simplices[:, 1:]] - points[simplices[:, :1]])


def hull_volume(points):
    return np.ptp(points) if points.shape[1] == 1 else ConvexHull(points, qhull_options="QJ").volume


def tent_height(points, heights, query):
    """The least concave function above the heights, by its definition as a linear programme."""
    result = linprog(-heights, A_eq=np.vstack([points.T, np.ones(len(points))]), b_eq=np.r_[query, 1])
    return -result.fun if result.success else -np.inf


def mass(log_density, points):
    """The integral of a tent that is known only through its values, over Qhull's triangulation of them."""
    points = np.unique(points.reshape(len(points), -1), axis=0)
    heights = log_density(points)
    centred = (points - points.mean(axis=0)) / points.std(axis=0)
    left, singular, _ = np.linalg.svd(centred, full_matrices=False)
    jacobian = singular.prod() * points.std(axis=0).prod()
    floor = np.r_[np.zeros(points.shape[1]), heights.min() - 1 - np.ptp(heights)]
    hull = ConvexHull(np.vstack([np.c_[left, heights], floor]), qhull_options="QJ QbB")
    simplices = hull.simplices[(hull.simplices < len(points)).all(axis=1) & (hull.equations[:, -2] > 0)]
    masses = np.abs(determinants(left, simplices)) * jacobian * divided_differences(heights[simplices])
    # The integral is the density's only if the density is affine on these simplices.
    weighty = simplices[masses > 1e-9]
    np.testing.assert_allclose(
        log_density(points[weighty].mean(axis=1)), heights[weighty].mean(axis=1), atol=2e-4, rtol=1e-4
    )
    return masses.sum()


def smoothed_objective(planes, gamma, data, weights, nodes, node_weights):
    """L_γ, its gradient and the number of nodes that each plane holds, with every plane at every site."""
    data_rows, node_rows = (np.c_[np.ones(len(sites)), sites] for sites in (data, nodes))
    at_data, at_nodes = data_rows @ planes.T / gamma, node_rows @ planes.T / gamma
    masses = node_weights * np.exp(-gamma * logsumexp(at_nodes, axis=1))
    value = gamma * weights @ logsumexp(at_data, axis=1) + masses.sum()
    gradient = (softmax(at_data, axis=1).T * weights) @ data_rows - (softmax(at_nodes, axis=1).T * masses) @ node_rows
    return value, gradient, softmax(at_nodes, axis=1).sum(axis=0)


def cell_moments(planes, gamma, nodes, node_weights):
    """Σ mass × (1, x)(1, x)ᵀ over each plane's share of the nodes."""
    rows = np.c_[np.ones(len(nodes)), nodes]
    values = rows @ planes.T / gamma
    masses = softmax(values, axis=1).T * node_weights * np.exp(-gamma * logsumexp(values, axis=1))
    return np.array([(rows.T * mass) @ rows for mass in masses])


def agglomerate(points, count):
    alpha = points.var(axis=0).mean()

    def cost(members):
        centred = points[members] - points[members].mean(axis=0)
        scatter, size = centred.T @ centred, len(members)
        return size * math.log(max(np.linalg.det(scatter / size), 0) + (np.trace(scatter) + alpha) / size)

    clusters = [[row] for row in range(len(points))]
    while len(clusters) > count:
        pairs = [(i, j) for i in range(len(clusters)) for j in range(i)]
        i, j = min(
            pairs, key=lambda p: cost(clusters[p[0]] + clusters[p[1]]) - cost(clusters[p[0]]) - cost(clusters[p[1]])
        )
        clusters[j] += clusters.pop(i)
    return sorted(sorted(cluster) for cluster in clusters)
