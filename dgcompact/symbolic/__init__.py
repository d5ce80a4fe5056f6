"""The language that the model is written in, and the passes over it. It knows no physics."""
