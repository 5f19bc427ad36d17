import sys

if __name__ == "__main__":
    # `python -m` searches the working folder first, where a user's random.py would replace Python's own.
    if not sys.flags.safe_path:
        sys.path.append(sys.path.pop(0))

    from whirlmap.cli import main

    main()
