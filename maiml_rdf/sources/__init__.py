"""From what the user names (files, folders, bundles, streams) to parsed MaiML documents."""
