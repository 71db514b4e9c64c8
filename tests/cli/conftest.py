import pytest

from collective.cli import main


@pytest.fixture
def run(capsys):
    """Run the command in this process; give its status, its output and its errors."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
