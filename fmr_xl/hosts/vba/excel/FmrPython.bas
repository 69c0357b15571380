' Written by fmr-xl. `fmr-xl upgrade` replaces this module, so keep your code in another.
' Its job: to reach Python through xlwings.
Option Explicit
Option Private Module

' When Python exits, xlwings would kill every Excel in which it finds no workbook window.
' fmr-xl switches that off as it is imported. This does so even if fmr-xl cannot be imported.
Private Const DISARM As String = "import atexit, xlwings._xlwindows as w; atexit.unregister(w.cleanup)"
' The macro raises only if it cannot write its status. xlwings then shows the message alone.
Private Const PRESS As String = "import sys, fmr_xl.sheet.macro; sys.tracebacklimit = 0; fmr_xl.sheet.macro.calibrate()"
' Imports what the server needs, with no exit hook, and gives up after 15 seconds.
Private Const PROBE As String = "import atexit, os, threading; atexit.register = lambda f, *a, **k: f; t = threading.Timer(15, os._exit, [1]); t.daemon = True; t.start(); import xlwings._xlwindows, xlwings.com_server"

' Swaps what Excel does while it waits for another program.
Private Declare PtrSafe Function CoRegisterMessageFilter Lib "ole32" (ByVal wanted As LongPtr, ByRef previous As LongPtr) As Long

' xlwings reads its settings some twenty times whenever it is asked for the server, so we keep it.
Private server As Object
Private failure As String
' xlwings waits two minutes for a Python that died as it started, so a failed start is not repeated.
Private startFailed As Boolean

Public Function FmrCall(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim result As Variant, kept As Long, height As Long
    kept = FmrCut(values, height)
    If Not TryCall(functionName, values, result) Then
        ' The server may have ended since the last call; xlwings then starts another.
        If Not TryCall(functionName, values, result) Then result = "#N/A " & Complaint()
    End If
    result = FmrShown(functionName, result)
    FmrPad result, functionName, kept, height
    FmrCall = result
End Function

' Why Python cannot be reached, and what to do; empty if it can.
Public Function FmrTrouble() As String
    If Not Connected() Then FmrTrouble = Complaint()
End Function

' Run the button's macro. Gives why it could not be run; empty if it was.
Public Function FmrPress() As String
    On Error GoTo failed
    ' Esc would otherwise bring up VBA's Debug box.
    Application.EnableCancelKey = xlErrorHandler
    FmrInterpreter
    #If Mac Then
        FmrRunPython PRESS
    #Else
        FmrRunPython DISARM & "; " & PRESS
    #End If
    Exit Function
failed:
    If Err.Number = 18 Then
        FmrPress = "Calibrate was interrupted: press it again."
    Else
        FmrPress = "Python did not run (" & Cause(Err.Number, Err.Description) & "): run fmr-xl doctor in a terminal."
    End If
End Function

Private Function TryCall(ByVal functionName As String, ByRef values As Variant, ByRef result As Variant) As Boolean
    Dim excelsFilter As LongPtr, noFilter As LongPtr
    If Not Connected() Then Exit Function
    On Error Resume Next
    ' Excel's filter would interrupt a long call with a box about "waiting for an OLE action".
    CoRegisterMessageFilter 0, excelsFilter
    Err.Clear
    ' xlwings also takes the workbook and the calling cell, and would call Excel back about each.
    result = server.CallUDF("udfs", functionName, values)
    TryCall = (Err.Number = 0)
    If Not TryCall Then
        failure = Cause(Err.Number, Err.Description)
        Set server = Nothing
    End If
    CoRegisterMessageFilter excelsFilter, noFilter
End Function

Private Function Connected() As Boolean
    Connected = Not server Is Nothing
    If Connected Or startFailed Then Exit Function
    On Error GoTo failed
    #If Mac Then
        Err.Raise 1000, , "Excel for Mac cannot call Python from a formula, but LibreOffice can"
    #End If
    FmrInterpreter
    startFailed = True
    Set server = FmrServer()
    server.Exec DISARM
    server.Module "udfs"
    startFailed = False
    Connected = True
    Exit Function
failed:
    failure = Cause(Err.Number, Err.Description)
    Set server = Nothing
    If InStr(failure, "Could not activate Python COM server") > 0 Then failure = LastWords() & failure
End Function

' xlwings discards what a dying Python prints, so we start it once more to read that.
Private Function LastWords() As String
    Dim commandLine As String, printed As String
    On Error Resume Next
    commandLine = """" & FmrInterpreter() & """ -B -E -P -W ignore -c """ & PROBE & """"
    printed = CreateObject("WScript.Shell").Exec(commandLine).StdErr.ReadAll()
    If printed <> "" Then LastWords = Cause(0, printed) & "; "
End Function

Private Function Complaint() As String
    Complaint = "Python did not answer (" & failure & "): run fmr-xl doctor in a terminal"
    If startFailed Then Complaint = Complaint & ", then restart Excel"
End Function

' An error's text on one line. A traceback's frames are indented, and are dropped whichever way up
' it is: xlwings' DLL reverses it. So is the command line with which the DLL's own errors end.
Private Function Cause(ByVal errorNumber As Long, ByVal text As String) As String
    Dim part As Variant, kept As String
    For Each part In Split(Replace(text, vbCr, ""), vbLf)
        If Left$(part, 8) = "Command:" Then Exit For
        If part <> "" And Left$(part, 1) <> " " And InStr(part, "Traceback (most") = 0 Then kept = kept & " " & part
    Next part
    If kept = "" Then kept = "no reason was given"
    Cause = Left$(Trim$(kept), 400)
    If errorNumber = 70 Or InStr(text, "Could not create Python process") > 0 Then
        Cause = Cause & " - a rule of Microsoft Defender may forbid Office to start programs"
    End If
End Function
