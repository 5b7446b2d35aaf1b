"""The model that a node runs, and the file in which lessons from the page are kept.

No lesson and no kept model may stop the node from running, since whoever taught it has only the
page to mend it with. What does not fit is therefore left out, and named in `notices`.
"""

import shutil
from pathlib import Path

from kinaware.errors import KinawareError, blaming
from kinaware.files import read_config_text
from kinaware.gesture.model import STARTER, GestureModel
from kinaware.gesture.recogniser import GestureRecogniser
from kinaware.gesture.settings import GestureSettings


class HomeModel:
    """Chooses the model to run, and takes new ones.

    Parameters
    ----------
    given
        The model that the user asked for. It is refused if it cannot be read.
    kept
        Where lessons go, or None to keep them in memory. Without `given`, this model is run.
    context
        A table or log of commands that replaces the model's context.
    first
        The model to run while none is given or kept. None is the demo's.
    """

    def __init__(
        self,
        given: Path | None,
        kept: Path | None,
        context: Path | None,
        first: Path | None = None,
    ) -> None:
        self._kept, self._context, self._first = kept, context, first
        #: Whether `model` is the starter model.
        self.is_starter = False
        #: What is wrong with the kept model, with the context, and with the settings.
        self._unreadable: list[str] = []
        self._unfitting: list[str] = []
        self._untaught: list[str] = []
        #: The part of the settings that fits the model. Its recogniser reads these.
        self._fitting = GestureSettings()
        if context is not None:
            with blaming(context):
                read_config_text(context)  # a missing file is no fault of the model
        if kept is not None and given in (None, kept) and kept.exists():
            self.model = self._readable(kept)
        else:
            self.model = GestureModel.choose(given or first, context=context)
            self.is_starter = (given or first) == STARTER

    @property
    def notices(self) -> list[str]:
        return self._unreadable + self._unfitting + self._untaught

    def recogniser(self, settings: GestureSettings) -> GestureRecogniser:
        """For the present model, with as much of the settings as fits it."""
        model, self._unfitting = self.model, []
        if self._context is not None:
            try:
                model = model.with_context(self._context)
            except KinawareError as error:
                self._unfitting.append(f"the context is not used: {error}")
        self._fitting = GestureSettings()
        self._fit(settings, model)
        return GestureRecogniser(model, self._fitting)

    def tune(self, settings: GestureSettings) -> None:
        """Give other settings to the newest recogniser, which goes on with its stream."""
        self._fit(settings, self.model)

    def keep(self, model: GestureModel) -> None:
        """Store `model` and make it the present one. The file that it replaces is set aside."""
        if (path := self._kept) is not None:
            with blaming(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                if path.exists():
                    # A damaged file must not take the place of the last good one.
                    ending = "previous" if _is_readable(path) else "unreadable"
                    shutil.copy2(path, f"{path}.{ending}")
            model.save(path)
        self.is_starter = False
        self.model, self._unreadable = model, []

    def _fit(self, settings: GestureSettings, model: GestureModel) -> None:
        protected = [name for name in settings.protected_labels if name in model.labels]
        untaught = [name for name in settings.protected_labels if name not in model.labels]
        self._untaught = []
        if untaught and settings.protected != GestureSettings.protected:
            self._untaught.append(f"protected, but not taught: {', '.join(untaught)}")
        self._fitting.tune({"strictness": settings.strictness, "protected": ",".join(protected)})

    def _readable(self, path: Path) -> GestureModel:
        """The kept model, or else the one before it, or else the first one."""
        try:
            return GestureModel.choose(path)
        except KinawareError as error:
            previous = Path(f"{path}.previous")
            fallback = previous if _is_readable(previous) else self._first
            self.is_starter = fallback == STARTER
            self._unreadable = [
                f"{error}; running {fallback or 'the demo model'} until taught anew"
            ]
            return GestureModel.choose(fallback)


def _is_readable(path: Path) -> bool:
    try:
        GestureModel.load(path)
    except KinawareError:
        return False
    return True
