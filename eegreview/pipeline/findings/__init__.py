"""What a report states about a recording: its background and its foci of discharges."""
