@echo off
rem Run a command in the project's own environment, after setting up whatever it lacks:
rem   .\run slopewise pf cannon-dam
setlocal
set "root=%~dp0"
if not defined SLOPEWISE_ENV set "SLOPEWISE_ENV=%root%.venv"
set "scripts=%SLOPEWISE_ENV%\Scripts"
set "is_recent=import sys; sys.exit(sys.hexversion < 0x030B0000)"
if "%~1"=="" goto usage

if not exist "%scripts%\python.exe" goto create
"%scripts%\python.exe" -c "%is_recent%" >nul 2>&1
if not errorlevel 1 goto install

:create
if defined PYTHON goto found
set "PYTHON=py"
py -c "%is_recent%" >nul 2>&1
if errorlevel 1 set "PYTHON=python"
:found
"%PYTHON%" -c "%is_recent%" >nul 2>&1
if errorlevel 1 goto no_python
rem An environment of an older Python would keep it.
set "clear="
if exist "%SLOPEWISE_ENV%\pyvenv.cfg" set "clear=--clear"
"%PYTHON%" -m venv %clear% "%SLOPEWISE_ENV%"
if errorlevel 1 exit /b 1

:install
set "extras=dev"
if /i "%~1"=="slopewise" set "extras=app,cluster,drawings,spreadsheets"
set "stamp=%SLOPEWISE_ENV%\installed-%extras:,=-%.toml"
if not exist "%stamp%" goto outdated
"%scripts%\python.exe" -c "import filecmp, sys; sys.exit(not filecmp.cmp(*sys.argv[1:], False))" "%root%pyproject.toml" "%stamp%"
if not errorlevel 1 goto ready

:outdated
echo Installing slopewise in "%SLOPEWISE_ENV%" 1>&2
"%scripts%\python.exe" -m pip install --quiet --editable "%root%.[%extras%]" 1>&2
if errorlevel 1 exit /b 1
copy /y "%root%pyproject.toml" "%stamp%" >nul

:ready
set "PATH=%scripts%;%PATH%"
%*
exit /b %errorlevel%

:usage
echo Usage: .\run COMMAND [ARGUMENTS], as in: .\run slopewise pf cannon-dam 1>&2
exit /b 2

:no_python
echo slopewise needs Python 3.11 or later. Install it, or set PYTHON to the path of its python.exe. 1>&2
exit /b 2
