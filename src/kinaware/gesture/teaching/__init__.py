"""From what a person shows to examples of each gesture."""
