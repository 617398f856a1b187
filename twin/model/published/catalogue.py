"""The published models by name."""

from twin.model.published import (
    bellahkim2021,
    bellahkim2021_heat,
    coutu2022,
    coutu2022_depth,
    digan2019,
    godjo2023,
    liu2023,
)

PUBLISHED = {
    model.name: model
    for model in (
        coutu2022.MODEL,
        coutu2022_depth.MODEL,
        digan2019.MODEL,
        godjo2023.MODEL,
        bellahkim2021.MODEL,
        bellahkim2021_heat.MODEL,
        liu2023.MODEL,
    )
}
