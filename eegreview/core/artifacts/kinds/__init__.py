"""The recommended artifact detector, which names what it finds: a module for each kind."""
