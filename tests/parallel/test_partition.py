"""How ranks are laid out as a grid."""

from mpigraph.parallel.grid_shapes import grid_shape


def test_a_grid_is_as_square_as_can_be_and_never_wider_than_high():
    shapes = {1: (1, 1), 2: (2, 1), 4: (2, 2), 6: (3, 2), 7: (7, 1), 9: (3, 3), 12: (4, 3)}
    assert {ranks: grid_shape(ranks) for ranks in shapes} == shapes
