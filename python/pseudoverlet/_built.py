"""A translation with its library, which speaks of failures in the user's terms."""

from typing import TYPE_CHECKING

import numpy as np

from . import _arrays, _compiled
from ._arrays import Array
from ._particles import field
from ._translate.definition import Definition
from ._translate.errors import TranslationError
from ._translate.inputs import Arguments
from ._translate.results import EXTREMES, outputs_of
from ._translate.translation import Translation

if TYPE_CHECKING:
    from ._search import Search


class UnplacedIndexError(IndexError):
    """From a look-up that has no check of its own."""


class Built:
    def __init__(self, translation: Translation, definition: Definition) -> None:
        self.translation = translation
        self._definition = definition
        self._entry: _compiled.Entry | None = None
        outputs = outputs_of(translation.layout)
        self._float_sums = [
            each.name for each in outputs if each.name and not (each.is_integer or each.kind in EXTREMES)
        ]

    def _load(self) -> _compiled.Entry:
        source = self._definition.function.source
        try:
            return _compiled.load(self.translation.source, title=source.function.__name__)
        except _compiled.BuildError as error:
            if not error.messages:
                raise
            lines = (message.line for message in error.messages if message.line)
            location = next(filter(None, (self.translation.locations[line - 1] for line in lines)), None)
            message = (
                "this became Rust that does not compile, which is a fault of pseudoverlet; write it in another way, "
                f"and please report it with the output of `{source.function.__name__}.rust(..)`"
            )
            raise TranslationError(message, location or source.locate(source.node)) from error

    def run(self, search: "Search", arguments: Arguments, active: object) -> dict[str, Array]:
        translation = self.translation
        given = (arguments.targets, arguments.other or {})
        targets, *sources = (
            {own: field(fields, name) for own, name in names.items()}
            for fields, names in zip(given, translation.fields, strict=False)
        )
        parameters = {slot.name: slot.get(arguments) for slot in translation.slots}
        setting = self._definition.bins
        bins = _arrays.whole(setting(arguments.parameters), "bins", 1, 2**31 - 1) if setting else None
        self._entry = self._entry or self._load()
        try:
            return self._entry.run(
                search,
                targets,
                parameters=parameters,
                sources=sources[0] if sources else None,
                links=arguments.links,
                active=active,
                bins=bins,
            )
        except (IndexError, RuntimeError) as error:
            if check := translation.failed_check(str(error)):
                raise check.error() from None
            if "index out of bounds" in str(error):
                raise UnplacedIndexError(str(error)) from None
            raise

    def are_sums_finite(self, arrays: dict[str, Array]) -> bool:
        return all(np.isfinite(arrays[name]).all() for name in self._float_sums)
