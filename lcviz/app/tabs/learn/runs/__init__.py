"""What the lessons play, one a module. Each `steps` takes those settings of its lesson that need a new fit."""
