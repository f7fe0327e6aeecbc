"""A map or a scene that a visitor opens. A process of its own reads it, and starts the sooner the less this imports."""

from ...model.landscape.habitat import Habitat
from ...results.landscape.maps import naming, read_map
from ...results.landscape.scene_file import SavedScene, is_scene, read_scene


def read_upload(content: bytes, name: str, most_bins: int, memory_limit: float) -> SavedScene | tuple[Habitat, str]:
    """A map with its note, or a scene that can be replayed within the limits as far as it was saved."""
    if not is_scene(content):
        return read_map(content, name, most_bins)
    from ...measurement.landscape.limits import require_replayable

    scene = read_scene(content, name, most_bins)
    with naming(name):
        require_replayable(scene.scenario, scene.equation, scene.time, memory_limit)
    return scene
