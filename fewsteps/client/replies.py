"""The types of the replies, under the name by which programs import them."""

from fewsteps.operations.replies import *  # noqa: F403
