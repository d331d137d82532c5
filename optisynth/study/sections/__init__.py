"""The sections of a study, one a module. A module is found by its name, and holds a class of that name."""
