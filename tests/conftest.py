import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process, and returns its exit code, output and error output."""
    from rcefront_app.cli import main

    def call(*arguments):
        code = 0
        try:
            main(
                [
                    word
                    for argument in arguments
                    for word in (argument.split() if isinstance(argument, str) else [str(argument)])
                ]
            )
        except SystemExit as end:
            code = end.code
        return code, *capsys.readouterr()

    return call
