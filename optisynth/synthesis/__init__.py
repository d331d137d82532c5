"""Direct methods: from what the ram must do to the dimensions."""
