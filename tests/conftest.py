import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The browser's long files first, so that the workers finish together."""
    items.sort(key=lambda item: item.path.parent.name != "browser")


@pytest.fixture(scope="session", autouse=True)
def thrifty_servers():
    """The suite is short of CPU time, most of which would go into frames and figures that no test looks at."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RCEFRONT_MAX_FPS", "8")
        patch.setenv("RCEFRONT_WARM_UP", "0")
        yield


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
