"""Did the muscle fatigue, by how much, and can that be trusted?"""
