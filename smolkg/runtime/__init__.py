"""What an interpreter and the engine know of each other."""

from smolkg.runtime.class_table import ClassInfo, Computation, FieldInfo, Guard, MethodInfo
from smolkg.runtime.protocol import NO_TEXT, Answers, Follower, Host, Loader, Resource, Runtime, Stop

__all__ = [
    "NO_TEXT",
    "Answers",
    "ClassInfo",
    "Computation",
    "FieldInfo",
    "Follower",
    "Guard",
    "Host",
    "Loader",
    "MethodInfo",
    "Resource",
    "Runtime",
    "Stop",
]
