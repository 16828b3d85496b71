"""Total variation that follows the layers."""
