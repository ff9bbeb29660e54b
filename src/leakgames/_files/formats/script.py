"""A Python file that defines `game`. Reading it runs it."""

import runpy
import sys
from contextlib import redirect_stdout
from pathlib import Path

from ..._foundations.errors import InputError, brief, failure
from ..._games.game import Game


def read_script(path: Path) -> Game:
    path.open().close()  # a missing file is no failure of the script
    folder = str(path.resolve().parent)
    sys.path.insert(0, folder)  # as when Python runs it, so that it can import its neighbours
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            names = runpy.run_path(str(path), run_name="leakgames_game_file")
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"running it raised {failure(error)}") from error
    finally:
        if folder in sys.path:
            sys.path.remove(folder)
    if not isinstance(game := names.get("game"), Game):
        raise InputError(f"it must set the name game to a Game{f', not to {brief(game)}' if 'game' in names else ''}")
    return game
