"""Launches the command line, which is `study.commands`. Nothing else here looks upwards."""

import gc

from swarmstudy.installation import import_own_packages


def main() -> None:
    try:
        gc.disable()  # until the imports are done
        gc.set_threshold(20_000)  # The later imports, and a driver's runs, also make no garbage.
        import_own_packages()
        from study.commands import app

        app.main()
    except KeyboardInterrupt:  # during the imports, before the commands can catch it
        raise SystemExit(130) from None
    finally:
        gc.freeze()  # Python would search the libraries' objects several times as it exits.


if __name__ == "__main__":
    main()
