"""The movement store."""

import io
from dataclasses import dataclass

from kinaware import msg
from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.floor.events import Movement
from kinaware.floor.store import FILE_NAME, MovementStore, Query, export_csv
from kinaware.nodes.recognisers.movement_messages import (
    movement_message,
    movement_of,
    record_message,
)
from kinaware.nodes.runtime.base import Health, KinawareNode, to_seconds
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.stores.backlog import Backlog
from kinaware.settings import Settings, setting
from kinaware.srv import GetMovement, QueryMovements

_USUAL_LIMIT, _HIGHEST_LIMIT = 1000, 10_000


@dataclass(frozen=True)
class RepositorySettings(Settings):
    store: str = setting("", "SQLite file; empty for the usual one, or `memory`")


class RepositoryNode(KinawareNode[RepositorySettings]):
    """Announces each movement once it is on the disk, and answers questions about them."""

    default_name = "repository"
    settings_type = RepositorySettings
    closing_wave = 2
    _backlog: Backlog[Movement] | None = None

    def set_up(self) -> None:
        self._store = MovementStore(store_path(self.settings.store, FILE_NAME))
        self._backlog = backlog = Backlog(self, self._save)
        self.get_logger().info(f"movements are kept in {self._store.name}")
        self._announcements = self.create_publisher(msg.Movement, "floor/movement", DEEP)
        self.listen(
            msg.MovementRecord,
            "floor/recognised",
            lambda record: backlog.add(movement_of(record.movement, record.trace)),
            depth=DEEP,
            latched=True,
        )
        self.create_service(GetMovement, "~/get", self._on_get)
        self.create_service(QueryMovements, "~/query", self._on_query)

    def close(self) -> None:
        if self._backlog is not None:
            self._backlog.flush()
            self._store.close()

    def health(self) -> list[Health]:
        assert self._backlog is not None
        return [self._backlog.health(self._store.name)]

    def _save(self, movements: list[Movement]) -> None:
        for movement in self._store.save(movements):
            self._announcements.publish(movement_message(movement))

    def _on_get(
        self, request: GetMovement.Request, response: GetMovement.Response
    ) -> GetMovement.Response:
        try:
            if (movement := self._store.get(request.id)) is None:
                raise KinawareError(f"no movement has the id {request.id[:100]!r}")
            response.success, response.record = True, record_message(movement)
        except KinawareError as error:
            response.message = str(error)
        return response

    def _on_query(
        self, request: QueryMovements.Request, response: QueryMovements.Response
    ) -> QueryMovements.Response:
        limit = request.limit or _USUAL_LIMIT
        since, until = to_seconds(request.since) or None, to_seconds(request.until) or None
        near_m = (request.x_m, request.y_m, request.radius_m) if request.radius_m else None
        query = Query(since, until, request.label, request.tile, request.chain, near_m, limit + 1)
        try:
            if limit > _HIGHEST_LIMIT:
                raise KinawareError(f"limit must be {_HIGHEST_LIMIT} at most, not {limit}")
            found = list(self._store.find(query))
        except KinawareError as error:
            response.message = str(error)
            return response
        response.success, response.more = True, len(found) > limit
        if request.as_csv:
            export_csv(text := io.StringIO(), found[:limit])
            response.csv = text.getvalue()
        else:
            response.movements = [movement_message(each) for each in found[:limit]]
        return response
