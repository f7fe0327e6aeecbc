"""`rcefront serve`."""

import click


@click.command(context_settings={"ignore_unknown_options": True})
@click.option("--port", type=click.IntRange(0, 65535), default=5006, show_default=True, envvar="RCEFRONT_PORT")
@click.option(
    "--address",
    default="127.0.0.1",
    show_default=True,
    envvar="RCEFRONT_ADDRESS",
    help="Use 0.0.0.0 to let other machines in.",
)
@click.argument("panel_options", nargs=-1, type=click.UNPROCESSED)
def serve(port: int, address: str, panel_options: tuple[str, ...]) -> None:
    """Serve the dashboard. Other options, such as --show and --prefix, go to `panel serve`."""
    from ..server import run_server

    run_server(["--port", str(port), "--address", address, *panel_options])
