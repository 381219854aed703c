"""What a recording says about fatigue and force."""
