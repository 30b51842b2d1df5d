"""`clean`: removes eye movement, muscle and mains only where and when they occur."""
