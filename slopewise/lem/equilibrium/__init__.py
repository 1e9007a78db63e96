"""The equilibrium of slices, with one sample in each SIMD lane.

Every decision that changes a result is taken lane by lane, and a lane that has converged is
frozen, so a sample's factor is the same in any batch.
"""
