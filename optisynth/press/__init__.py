"""A batch of presses on its way through the mechanics, stage by stage."""
