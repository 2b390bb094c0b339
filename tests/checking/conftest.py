from tests.dl.installs import either_install, runs, with_java, without_java
from tests.knowledge import load

__all__ = ["either_install", "load", "runs", "with_java", "without_java"]
