' Written by fmr-xl. `fmr-xl upgrade` replaces this module, so keep your code in another.
' Its job: to hold xlwings' own module, all private, with three ways in at its end.
Option Private Module
' xlwings' module goes here.

Public Function FmrServer() As Object
    Set FmrServer = XLPy()
End Function

Public Sub FmrRunPython(ByVal statements As String)
    RunPython statements
End Sub

' The Python that `fmr-xl install` recorded. It is an error if there is none.
Public Function FmrInterpreter() As String
    #If Mac Then
        FmrInterpreter = GetConfig("INTERPRETER_MAC", "")
    #Else
        If FileExists(GetConfig("INTERPRETER_WIN", "")) Then FmrInterpreter = GetConfig("INTERPRETER_WIN", "")
    #End If
    If FmrInterpreter = "" Then Err.Raise 1000, , "fmr-xl install has not been run, or its Python has moved"
End Function
