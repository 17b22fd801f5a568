"""The forces of pvl-kernels, which are compiled into the wheel."""
