"""All solving happens in child processes. Each `*_child` module is the program of one."""
