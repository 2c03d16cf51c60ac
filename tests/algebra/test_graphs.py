from wabah.algebra.graphs import diagonal_blocks


def test_the_blocks_are_the_cycles_and_the_nodes_between_them():
    edges = {(0, 2), (2, 0), (2, 1), (1, 3), (3, 4), (4, 3)}
    assert diagonal_blocks(5, lambda i, j: (i, j) in edges) == [[0, 2], [1], [3, 4]]
