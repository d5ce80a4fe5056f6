"""The language that the model is written in, and the passes over it. It knows no physics.

sympy gives the expressions. Its own code generation has no liveness, inlining or derivatives
across assignments, so those passes are here.
"""
