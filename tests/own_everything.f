C     Written for the 1994 routine: with its own RANDOM and a BLOCK DATA.
C     It reads NRAN. If that is negative, it ends by dividing by zero.
      PROGRAM MAIN
      IMPLICIT REAL*8 (A-H,O-Z)
      COMMON/RANCHN/ NRAN
      COMMON/LABMOM/ P1(4),P2(4),Q1(4),Q2(4),QK(4),D1,D2,T,WEIGHT
      COMMON/OWNRAN/ S(3),DRAWS
      READ (*,*) NREAD
      NRAN = ABS(NREAD)
      S = SQRT([2D0,3D0,5D0])
      SUM = 0
      DO I = 1,20000
         CALL BCUBE
         SUM = SUM + WEIGHT
      END DO
      WRITE (*,'(A,2E26.17)') 'result',DRAWS,SUM/20000
      FLUSH (6)
      IF (NREAD.LT.0) WRITE (*,*) SUM/(NREAD + NRAN)
      END
C
      BLOCK DATA
      IMPLICIT REAL*8 (A-H,O-Z)
      COMMON/EXPERC/ ROOTS,RK0
      COMMON/OWNRAN/ S(3),DRAWS
      DATA ROOTS,RK0,DRAWS /10.58D0,0.02D0,0D0/
      END
C
      REAL*8 FUNCTION RANDOM(DUMMY)
      IMPLICIT REAL*8 (A-H,O-Z)
      COMMON/OWNRAN/ S(3),DRAWS
      DO I = 1,3
         S(I) = MOD((S(1) + S(2)) + S(3),1D0)
      END DO
      DRAWS = DRAWS + 1
      RANDOM = S(1)
      END
