"""One function a command: joins a study to its report."""
