"""What happens through time, and where?"""
