"""The diameter and the radius."""
