"""Every change that the page may ask for."""

from typing import Annotated

from pydantic import Field, TypeAdapter

from geocov.planner.area_edits import ChangeArea, DrawArea
from geocov.planner.edits import ChangeSettings, SwitchTalkback
from geocov.planner.site_edits import AddSite, ChangeSite, RemoveSite
from geocov.planner.subscriber_edits import AddSubscriber, ChangeSubscriber, RemoveSubscriber

Edit = (
    ChangeSite
    | AddSite
    | RemoveSite
    | ChangeSettings
    | SwitchTalkback
    | ChangeArea
    | DrawArea
    | ChangeSubscriber
    | AddSubscriber
    | RemoveSubscriber
)
EDIT: TypeAdapter[Edit] = TypeAdapter(Annotated[Edit, Field(discriminator="action")])
