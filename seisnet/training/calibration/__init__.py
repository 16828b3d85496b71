"""What the wells say of a trained network: its low frequencies, its weight and its uncertainty."""
