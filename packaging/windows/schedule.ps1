#Requires -RunAsAdministrator
<#
.SYNOPSIS
Has Task Scheduler keep limobot and its watchdog running from this folder.

.DESCRIPTION
The desktop robot needs a logged-in, unlocked desktop, which a service does not have. The bot therefore
runs while User is logged in. The watchdog runs whether or not, so that it can tell you of a log-off.

.EXAMPLE
powershell -ExecutionPolicy Bypass -File schedule.ps1 -User HOTEL\limobot

.EXAMPLE
powershell -ExecutionPolicy Bypass -File schedule.ps1 -Remove
#>
param(
    [string] $User = "$env:USERDOMAIN\$env:USERNAME",
    [switch] $Remove
)
$ErrorActionPreference = 'Stop'

function Register-Limobot {
    [OutputType([void])]
    param([string] $Command, [string] $LogonType, [ciminstance] $Trigger)

    # With --log, limobot closes its console window, which anyone could otherwise close to stop it.
    # The second trigger starts it again within five minutes if it has ended.
    [ciminstance] $again = New-ScheduledTaskTrigger -Once -At (Get-Date) -RepetitionInterval (New-TimeSpan -Minutes 5)
    [hashtable] $task = @{
        TaskName  = "limobot $Command"
        Trigger   = @($Trigger, $again)
        Action    = New-ScheduledTaskAction -Execute (Join-Path $PSScriptRoot 'limobot.exe') -Argument "$Command --log $Command.log" -WorkingDirectory $PSScriptRoot
        Principal = New-ScheduledTaskPrincipal -UserId $User -LogonType $LogonType
        Settings  = New-ScheduledTaskSettingsSet -ExecutionTimeLimit ([timespan]::Zero) -MultipleInstances IgnoreNew `
            -StartWhenAvailable -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries
    }
    Register-ScheduledTask @task -Force | Start-ScheduledTask
}

if ($Remove) {
    foreach ($name in [string[]] ('limobot watchdog', 'limobot serve')) {
        Get-ScheduledTask -TaskName $name -ErrorAction SilentlyContinue | Unregister-ScheduledTask -Confirm:$false
    }
    Get-Process -Name limobot -ErrorAction SilentlyContinue | Where-Object Path -EQ (Join-Path $PSScriptRoot 'limobot.exe') | Stop-Process -Force
    return
}
if (-not (Test-Path (Join-Path $PSScriptRoot 'limobot.yaml'))) {
    throw "There is no limobot.yaml in $PSScriptRoot; write one with limobot init."
}
Register-Limobot -Command serve -LogonType Interactive -Trigger (New-ScheduledTaskTrigger -AtLogOn -User $User)
Register-Limobot -Command watchdog -LogonType S4U -Trigger (New-ScheduledTaskTrigger -AtStartup)
Write-Output "limobot now runs whenever $User is logged in. Its logs are serve.log and watchdog.log."
