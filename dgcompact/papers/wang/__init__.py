"""Wang (2007): quantum effects in symmetric, asymmetric and short double gates."""
