"""Blocks as text for a terminal."""

import sys

from .blocks import Block, Table


def show(blocks: list[Block]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid

    # Labels are users' text, so Rich is to interpret nothing.
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 120)
    for index, block in enumerate(blocks):
        if index:
            console.print()
        if not isinstance(block, Table):
            console.print(block, soft_wrap=not console.is_terminal)
            continue
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False)
        for column, header in enumerate(block.headers):
            grid.add_column(header, justify="left" if column < block.text_columns else "right", overflow="fold")
        for row in block.rows:
            grid.add_row(*row)
        console.print(block.title, style="bold")
        console.print(grid)
        if block.left_out:
            console.print(block.left_out, style="dim")
