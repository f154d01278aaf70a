"""Routes other than pages and jobs, and what every request passes through."""
